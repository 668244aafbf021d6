"""What the two trainers of people detectors share: samples, hard negatives and AdaBoost."""
