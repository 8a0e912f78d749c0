from lidwatch.cli import main

main()
