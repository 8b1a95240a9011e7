"""Ruin and recreate by SISR, and the large perturbations that it repairs.

SISR is "slack induction by string removals" (Christiaens and Vanden Berghe 2020).
"""
