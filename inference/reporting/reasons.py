"""Each reason for an epoch's state or grade, in plain words."""

from inference.interpreting.lanes import Reason

IN_WORDS = {
    Reason.TOO_FEW_SAMPLES: "Nothing came from the band for this half minute, or too little",
    Reason.NOT_SCORED: "It was not measured in the way that this model needs",
    Reason.FAULTY_SENSOR: "One axis of the sensor is stuck, or gravity reads wrong",
    Reason.FROZEN_SENSOR: "The sensor gave the very same reading throughout",
    Reason.LEFT_BEHIND: "The band lay still while another went for a walk",
    Reason.COLD: "The band lay still or was only shaken, and was colder than on its wearer",
    Reason.PUT_DOWN: "The band lay as still as a table for about an hour or more",
    Reason.BODY_WALKING: "A leg or the trunk took steps",
    Reason.STEPS: "The band shows the rhythm of steps",
    Reason.TREMOR: "Most of the movement is a regular shake, 3.5 to 8 times a second, which lasts",
    Reason.LARGE_WITH_TREMOR: "There is tremor, and large movement under it",
    Reason.LARGE_MOVEMENT: "The movement is large enough to hide grade 3, and did not earn that grade",
    Reason.SLEEP_POSTURE: "Every worn band kept its posture, as on a sleeper",
    Reason.TOO_SMALL: "The movement is too small for the lowest grade",
    Reason.TOO_BRIEF: "Too little of the time around it could be judged",
    Reason.NOT_CHOREA: "The movement is large enough for a grade, but it does not move as chorea does",
    Reason.CHOREA: "It moves as chorea does, and is large enough for this grade",
    Reason.OLD_RULES: "The old rules judged it, and they give no reason",
    Reason.LEFT_OUT: "A clinician left it out",
}
