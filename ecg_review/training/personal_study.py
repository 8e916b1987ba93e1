"""The command `python -m ecg_review.training.personal_study`."""

from ecg_review.training.studies.personal import main

if __name__ == "__main__":
    main()
