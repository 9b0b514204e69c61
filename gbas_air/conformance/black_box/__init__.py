"""The black-box profile: flights that judge a receiver only by what its buses show.

A recipe in `procedures/` sets up a `Script`: the stimuli that a laboratory's generators would
give (`stimuli/`), and what must then show (`expecting.py`, from the closed forms of `model.py`).
`judging.py` holds a receiver's outputs against that, whether they came over the protocol or from
a bench's log. Nothing here reads a default of the scenarios, the station or the receiver, so a
change to one of those moves no procedure.
"""
