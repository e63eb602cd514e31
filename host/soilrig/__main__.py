from soilrig.cli import main

main()
