from facespell.runtime.cli.main import main

raise SystemExit(main())
