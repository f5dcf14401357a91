from varlp.cli import main

main()
