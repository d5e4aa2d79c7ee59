collection: homberger200
names: ["*"]              # names or patterns, such as [R1_2_1,C1*]
customers: [200]

max_duration: null # the longest that a route may take, in the unit of the time windows
max_lateness: null # how long after a window closes service may still start; by default not at all
departure: null    # when vehicles leave: latest, the default, delays that while it saves waiting; opening does not
max_vehicles: null # the most vehicles that a solution may use
