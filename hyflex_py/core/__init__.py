"""The kernel, which is internal: `hyflex_py` re-exports the names that are public.

Start reading at `runner.py`. Each of these imports only from those below it:

    runner      `run` and `check`
    parallel    one run on several cores
    run         the steps from a request to a result
    loading     finding and importing plugins
    search      what a loop works with: solutions, heuristics and the budget
    contracts   the base classes of domains and strategies
    data        result files, step logs and benchmark files
    system      signals, and the guard against overwriting an input
    costs, errors
"""
