from ecg_review.cli import main

raise SystemExit(main())
