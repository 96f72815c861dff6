"""The counts route: sampling the survivor's number of ones from its law, at any λ.

`sampler` is the Python side. The compiled `loop` plays the runs, whose memory is laid out in `state`, by calling
`generations`, which draws from `kept_laws`. Without numba, `plain` plays the same runs: read that one first.
"""
