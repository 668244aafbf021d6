"""The 80 classes of COCO (Lin et al. 2014), in the order of YOLO models' outputs."""

_NAMES = """
person, bicycle, car, motorcycle, airplane, bus, train, truck, boat, traffic light, fire hydrant,
stop sign, parking meter, bench, bird, cat, dog, horse, sheep, cow, elephant, bear, zebra, giraffe,
backpack, umbrella, handbag, tie, suitcase, frisbee, skis, snowboard, sports ball, kite,
baseball bat, baseball glove, skateboard, surfboard, tennis racket, bottle, wine glass, cup, fork,
knife, spoon, bowl, banana, apple, sandwich, orange, broccoli, carrot, hot dog, pizza, donut, cake,
chair, couch, potted plant, bed, dining table, toilet, tv, laptop, mouse, remote, keyboard,
cell phone, microwave, oven, toaster, sink, refrigerator, book, clock, vase, scissors, teddy bear,
hair drier, toothbrush
"""
COCO_CLASSES = [name.strip() for name in _NAMES.split(",")]

# The data set's own ids count from 1 and have gaps. RF-DETR gives those.
_UNUSED_IDS = {0, 12, 26, 29, 30, 45, 66, 68, 69, 71, 83}
_BY_ID = dict(zip((n for n in range(91) if n not in _UNUSED_IDS), COCO_CLASSES, strict=True))
COCO_BY_ID = [_BY_ID.get(number, str(number)) for number in range(91)]
