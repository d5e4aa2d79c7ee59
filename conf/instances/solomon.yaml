collection: solomon
names: ["*"]              # names or patterns, such as [R101,C1*]
customers: [25, 50, 100]

max_duration: null # the longest that a vehicle may be out, in the unit of the windows
max_lateness: null # how long after `due` service may start; by default not at all
departure: null    # latest, the default, puts off leaving while that saves waiting; or opening
