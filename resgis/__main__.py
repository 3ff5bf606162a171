from resgis.cli import main

main()
