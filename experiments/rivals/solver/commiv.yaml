# commiv's ruin-and-recreate search.
_target_: commiv_rival.Commiv

time_limit: 5          # The search ends after this many seconds.
vehicles_first: false  # If true, it minimises the vehicles before the distance, by a penalty on each vehicle.
fleet_min: false       # If also true, commiv's own fleet minimisation takes the place of that penalty.
paced: true            # If true, a run's iterations are fitted to its time. If false, it takes commiv's default.
runs: 1                # The time is shared among this many paced runs, with different seeds.
