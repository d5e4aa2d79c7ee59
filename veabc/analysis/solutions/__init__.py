"""Single solutions and Pareto fronts in forms that people read: lines of text, schedules and drivers' sheets."""
