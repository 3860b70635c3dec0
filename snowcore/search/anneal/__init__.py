"""Allocation annealing: ruin a few neighbouring strings of sweeps, and recreate them greedily.

The method is Christiaens and Vanden Berghe's (2020). All costs here are in ticks.
"""
