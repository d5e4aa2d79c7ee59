collection: files
path: null        # a file, a folder or a pattern
names: ["*"]      # which of those files to use, by name without the extension
customers: null   # keep only the first N customers of each file
best_known: null  # a CSV of best-known values: the columns instance and distance, and optionally vehicles and customers
capacity: null    # the capacity of each vehicle; it replaces the files' own
encoding: null    # the files' encoding, if it is neither Unicode nor Windows-1252
decimal: null     # the decimal mark, point or comma, for files in which 1,234 could have either
coordinates: null # what the columns x and y are: planar or degrees
columns: {}       # which heading gives which field, as in instances.columns.demand=Menge
time_unit: null   # the unit of times that state none: seconds, minutes, hours or hhmm
speed: null       # the speed in km/h, which gives travel times from distances
distance: null    # a distance matrix file, in which * stands for the instance's name; by default the one beside it
travel_time: null # a matrix file of travel times, named and found in the same way

max_duration: null # the longest that a route may take, in the unit of the time windows, or as "8:00"
max_lateness: null # how long after a window closes service may still start; by default not at all
departure: null    # when vehicles leave: latest, the default, delays that while it saves waiting; opening does not
max_vehicles: null # the most vehicles that a solution may use
