/* A reference sender for the ELROI signal, in portable C99. docs/signal.md specifies the signal.

   It touches no hardware. It gives the timer count of each edge of the laser's drive, for a free-running 32-bit timer
   with a compare output. Each count follows from the one before by whole ticks, so a late interrupt moves no pulse. */
#ifndef ELROI_SENDER_H
#define ELROI_SENDER_H

#include <stdbool.h>
#include <stdint.h>

struct elroi_sender {
    const uint8_t *id;     /* The bytes of the ID, as the exported header has them. */
    uint16_t bits;         /* The length of the ID. */
    uint32_t period_ticks; /* The time from one bit to the next. */
    uint32_t pulse_ticks;  /* The width of a pulse. */
    uint32_t slot_start;   /* The timer's count at the start of the present slot. It may wrap. */
    uint16_t bit;          /* The bit that the present slot carries. */
    bool is_lit;           /* Whether the last edge turned the laser on. */
};

struct elroi_edge {
    uint32_t tick; /* The timer's count at which the edge is due. */
    bool turns_on;
};

/* Prepare to send an ID that has at least one 1. Its first bit is sent when the timer reaches `first_tick`. */
void elroi_start(struct elroi_sender *sender, const uint8_t *id, uint16_t bits, uint32_t period_ticks,
                 uint32_t pulse_ticks, uint32_t first_tick);

/* The next edge. The edges turn the laser on and off in turn, for ever. */
struct elroi_edge elroi_next_edge(struct elroi_sender *sender);

#endif
