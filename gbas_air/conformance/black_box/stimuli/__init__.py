"""What a procedure gives a receiver: a sky, a trajectory, ranges and a scripted broadcast."""
