"""Single solutions and fronts as people read them: lines of text, schedules and drivers' sheets."""
