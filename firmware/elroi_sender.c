#include "elroi_sender.h"

void elroi_start(struct elroi_sender *sender, const uint8_t *id, uint16_t bits, uint32_t period_ticks,
                 uint32_t pulse_ticks, uint32_t first_tick)
{
    *sender = (struct elroi_sender){id, bits, period_ticks, pulse_ticks, first_tick, 0, false};
}

/* Each byte is sent from its top bit. */
static bool is_one(const struct elroi_sender *sender)
{
    return (sender->id[sender->bit / 8] >> (7 - sender->bit % 8)) & 1;
}

/* The first bit follows the last by one period, as any other bit follows the one before. */
static void next_slot(struct elroi_sender *sender)
{
    sender->slot_start += sender->period_ticks;
    sender->bit = (uint16_t)((sender->bit + 1) % sender->bits);
}

struct elroi_edge elroi_next_edge(struct elroi_sender *sender)
{
    struct elroi_edge edge;
    if (sender->is_lit) {
        edge.tick = sender->slot_start + sender->pulse_ticks;
        next_slot(sender);
    } else {
        while (!is_one(sender)) {
            next_slot(sender);
        }
        edge.tick = sender->slot_start;
    }
    edge.turns_on = sender->is_lit = !sender->is_lit;
    return edge;
}
