"""The pure state machine: readings, ticks and commands go in, events come out."""
