"""The command `python -m ecg_review.training.one_class_reference`."""

from ecg_review.training.studies.one_class_reference import main

if __name__ == "__main__":
    main()
