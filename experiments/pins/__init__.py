"""Pinned results of the bundled solvers, which decide whether edited code keeps its released identity."""
