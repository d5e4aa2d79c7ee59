collection: files
path: null        # a file, a folder or a pattern
names: ["*"]      # which of those files, by name without the extension
customers: null   # keep only the first so many of each file
best_known: null  # a CSV with the columns instance and distance, and optionally vehicles and customers
capacity: null    # for files that give none
encoding: null    # for files that are neither Unicode nor Windows-1252
decimal: null     # point or comma, for files where 1,234 could be either
coordinates: null # planar or degrees, for columns x and y
columns: {}       # which heading gives which field, as in instances.columns.demand=Menge
time_unit: null   # seconds, minutes, hours or hhmm, for times that state no unit
speed: null       # km/h: gives travel times from distances
distance: null    # a matrix file, where * stands for the instance's name. Default: the one beside each instance
travel_time: null # the same

max_duration: null # the longest that a vehicle may be out, in the unit of the windows, or as "8:00"
max_lateness: null # how long after `due` service may start; by default not at all
departure: null    # latest, the default, puts off leaving while that saves waiting; or opening
