"""Each reason for an epoch's state or grade, in plain words."""

from inference.interpreting.lanes import Reason

IN_WORDS = {
    Reason.TOO_FEW_SAMPLES: "Under nine tenths of its samples are there",
    Reason.NOT_SCORED: "The model's classifiers were not run on it",
    Reason.FAULTY_SENSOR: "One axis of the sensor is stuck, or gravity reads wrong",
    Reason.FROZEN_SENSOR: "The sensor gave the very same reading throughout",
    Reason.LEFT_BEHIND: "The band lay still while another went for a walk",
    Reason.COLD: "The band lay still or was only shaken, and was colder than on its wearer",
    Reason.PUT_DOWN: "The band lay as still as a table for about an hour or more",
    Reason.BODY_WALKING: "A leg or the trunk took steps",
    Reason.STEPS: "The band shows the rhythm of steps",
    Reason.TREMOR: "A narrow peak at 3.5-8 Hz holds most of the movement, and lasts",
    Reason.LARGE_WITH_TREMOR: "There is tremor, and large movement under it",
    Reason.LARGE_MOVEMENT: "The movement is large enough to hide grade 3, and did not earn that grade",
    Reason.SLEEP_POSTURE: "Every worn band kept its posture, as on a sleeper",
    Reason.TOO_SMALL: "The movement is smaller than the model's lowest grade",
    Reason.TOO_BRIEF: "Too few of the epochs around it could be judged",
    Reason.NOT_CHOREA: "The movement is large enough for a grade, but the decision does not take it for chorea",
    Reason.CHOREA: "The decision takes the movement for chorea",
    Reason.OLD_RULES: "The first release's rules judged it",
    Reason.LEFT_OUT: "A clinician left it out",
}
