_target_: vroom_rival.Vroom

time_limit: 5
vehicles_first: false  # a fixed cost for each vehicle
exploration: 5         # from 0 to 5; the larger the instance, the lower
