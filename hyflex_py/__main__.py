from hyflex_py.cli import main

main()
