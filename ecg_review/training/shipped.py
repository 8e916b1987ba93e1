"""The command `python -m ecg_review.training.shipped`."""

from ecg_review.training.studies.shipped import main

if __name__ == "__main__":
    main()
