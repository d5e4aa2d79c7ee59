# VROOM, through pyvroom.
_target_: vroom_rival.Vroom

time_limit: 5          # The search ends after this many seconds.
vehicles_first: false  # If true, it minimises the vehicles before the distance, by a fixed cost for each vehicle.
exploration: 5         # A higher level, from 0 to 5, shares the time among more searches. Lower it for large instances.
