"""The recipes, a file a subject. Times count from the start, and the lead-in ends at 500 s.

Three habits keep them fair. The harmless side of a limit comes first, since a receiver may latch
a flag. No flight asks for GAST D to return, or for anything else that is our choice. A threshold
is approached within 4 % from either side, and a time within what the sources leave open.
"""

EDITION = 1  # raise it when a released stimulus changes, so that older logs are not misjudged
SUBJECTS = (
    *("tuning", "messages", "timeouts", "ephemerides", "accuracy", "deviations", "levels"),
    *("limits", "reversion", "dsigma", "ccd"),
)
