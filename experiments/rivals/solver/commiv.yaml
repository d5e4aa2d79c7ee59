_target_: commiv_rival.Commiv

time_limit: 5
vehicles_first: false  # a penalty on each vehicle,
fleet_min: false       # or else its own fleet minimisation
paced: true            # iterations are sized to the time
runs: 1                # that share the time
