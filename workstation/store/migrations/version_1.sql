-- Format version 1. A column of type JSON TEXT holds one JSON value. Dates and times are ISO 8601.

CREATE TABLE segments (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    name TEXT NOT NULL UNIQUE,
    grid JSON TEXT NOT NULL,
    cap TEXT
);

CREATE TABLE acquisitions (
    segment INTEGER NOT NULL REFERENCES segments DEFERRABLE INITIALLY DEFERRED,
    date TEXT NOT NULL,
    sensor TEXT NOT NULL,
    bands JSON TEXT NOT NULL,
    usable REAL NOT NULL,
    file TEXT NOT NULL,
    sources JSON TEXT NOT NULL,
    sun_elevation REAL,
    PRIMARY KEY (segment, date)
);

CREATE TABLE layers (
    segment INTEGER NOT NULL REFERENCES segments DEFERRABLE INITIALLY DEFERRED,
    name TEXT NOT NULL,
    date TEXT NOT NULL,
    kind TEXT NOT NULL,
    bands JSON TEXT NOT NULL,
    unit TEXT NOT NULL,
    zero REAL NOT NULL,
    step REAL NOT NULL,
    usable REAL NOT NULL,
    file TEXT NOT NULL,
    original TEXT NOT NULL,
    sources JSON TEXT NOT NULL,
    use TEXT NOT NULL,
    coarseness REAL NOT NULL,
    speckle INTEGER NOT NULL,
    PRIMARY KEY (segment, name, date)
);

CREATE TABLE classes (
    id INTEGER PRIMARY KEY,
    name TEXT NOT NULL,
    code INTEGER NOT NULL,
    colour TEXT NOT NULL,
    key TEXT NOT NULL,
    parent INTEGER REFERENCES classes DEFERRABLE INITIALLY DEFERRED
);

CREATE TABLE dots (
    segment INTEGER NOT NULL REFERENCES segments DEFERRABLE INITIALLY DEFERRED,
    id INTEGER NOT NULL,
    row INTEGER NOT NULL,
    col INTEGER NOT NULL,
    type INTEGER NOT NULL,
    design TEXT NOT NULL,
    seed INTEGER,
    frame INTEGER,
    draw INTEGER NOT NULL,
    stratum INTEGER NOT NULL,
    share REAL NOT NULL,
    PRIMARY KEY (segment, id)
);

CREATE TABLE labels (
    segment INTEGER NOT NULL,
    dot INTEGER NOT NULL,
    analyst TEXT NOT NULL,
    class_id INTEGER REFERENCES classes DEFERRABLE INITIALLY DEFERRED,
    cannot_tell INTEGER NOT NULL,
    confidence TEXT NOT NULL,
    comment TEXT NOT NULL,
    source TEXT NOT NULL,
    time TEXT NOT NULL,
    seconds REAL NOT NULL,
    PRIMARY KEY (segment, dot, analyst),
    FOREIGN KEY (segment, dot) REFERENCES dots DEFERRABLE INITIALLY DEFERRED
);

CREATE TABLE fields (
    segment INTEGER NOT NULL REFERENCES segments DEFERRABLE INITIALLY DEFERRED,
    id INTEGER NOT NULL,
    outline TEXT NOT NULL,
    class_id INTEGER REFERENCES classes DEFERRABLE INITIALLY DEFERRED,
    designation TEXT NOT NULL,
    dates JSON TEXT NOT NULL,
    attributes JSON TEXT NOT NULL,
    proposed INTEGER NOT NULL,
    PRIMARY KEY (segment, id)
);

CREATE TABLE sheets (
    segment INTEGER NOT NULL REFERENCES segments DEFERRABLE INITIALLY DEFERRED,
    dot INTEGER NOT NULL,
    analyst TEXT NOT NULL,
    questionnaire TEXT NOT NULL,
    answers JSON TEXT NOT NULL,
    route JSON TEXT NOT NULL,
    outcome TEXT,
    PRIMARY KEY (segment, dot, analyst, questionnaire)
);

CREATE TABLE backgrounds (
    segment INTEGER PRIMARY KEY REFERENCES segments DEFERRABLE INITIALLY DEFERRED,
    calendars JSON TEXT NOT NULL,
    dates JSON TEXT NOT NULL,
    shares JSON TEXT NOT NULL,
    rain JSON TEXT NOT NULL,
    notes TEXT NOT NULL
);

CREATE TABLE choices (
    name TEXT PRIMARY KEY,
    value JSON TEXT NOT NULL
);

CREATE TABLE truths (
    segment INTEGER PRIMARY KEY REFERENCES segments DEFERRABLE INITIALLY DEFERRED,
    file TEXT NOT NULL,
    classes JSON TEXT NOT NULL,
    source TEXT NOT NULL
);

-- Every edit, with the rows that it changed. An undone edit becomes abandoned when a new one follows it.
CREATE TABLE edits (
    id INTEGER PRIMARY KEY,
    description TEXT NOT NULL,
    analyst TEXT NOT NULL,
    time TEXT NOT NULL,
    state TEXT NOT NULL CHECK (state IN ('done', 'undone', 'abandoned')),
    changes JSON TEXT NOT NULL
);
CREATE INDEX edits_by_state ON edits (state, id);

-- Results and settings are no decisions, and stay out of the history.
CREATE TABLE results (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    segment INTEGER NOT NULL,
    kind TEXT NOT NULL,
    method TEXT NOT NULL,
    parameters JSON TEXT NOT NULL,
    inputs JSON TEXT NOT NULL,
    summary JSON TEXT NOT NULL,
    file TEXT,
    time TEXT NOT NULL
);
CREATE INDEX results_by_segment ON results (segment, kind);

CREATE TABLE settings (
    name TEXT PRIMARY KEY,
    value JSON TEXT NOT NULL
);
