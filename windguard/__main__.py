from windguard.cli.main import main

main()
