"""The routing instance: its fields and arc costs, its validation and hashes, and a generator.

`fields` says what an instance holds, and `model` adds what an arc costs. `validation` refuses
values that make no sense, and `feasibility` refuses valid instances that plainly have no plan.
"""
