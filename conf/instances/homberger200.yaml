collection: homberger200
names: ["*"]              # names or patterns, such as [R1_2_1,C1*]
customers: [200]

max_duration: null # the longest that a vehicle may be out, in the unit of the windows
max_lateness: null # how long after `due` service may start; by default not at all
departure: null    # latest, the default, puts off leaving while that saves waiting; or opening
