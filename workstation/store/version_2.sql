-- Format version 2.

-- Segment 0 is the whole project.
CREATE TABLE decisions (
    segment INTEGER NOT NULL,
    topic TEXT NOT NULL,
    subject TEXT NOT NULL,
    value JSON TEXT NOT NULL,
    PRIMARY KEY (segment, topic, subject)
);
DROP TABLE choices;
