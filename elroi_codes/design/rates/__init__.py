"""What a code costs in observing time.

Takes a shape and the photon rates, and gives how often an ID is misread (`_error_rates`, whose points `_sweep` shares
out), under the paper's hard decisions (`_hard_errors`) or maximum likelihood (`_soft_errors` among random IDs, and
`_code_errors` among real ones, both by `_sweep`).

`_compare` sets the families side by side, with a row from `_options` for each, words of any weight from `_codewords`,
and advice from `_recommend`. `_time_to_name` models the whole decoder, the search for the clock included, and
`_tradeoff` chooses a design by it.
"""
