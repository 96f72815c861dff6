"""The bits route: any algorithm's own `generations`, played on bit strings, for any payoff.

`runs` plays them, with a `referee` as the payoff g, which on a boundary game can draw a brood's `survivor` directly.
`limits` refuses too much work beforehand, and `review` looks for a reader's slips afterwards.
"""
