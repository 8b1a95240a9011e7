"""The compiled steps that build a plan: estimates of depot sets, assignment and routes."""
