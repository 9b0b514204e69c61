"""A receiver on a bench: the procedures as its generators take them, and its logs judged."""
