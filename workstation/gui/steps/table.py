"""The steps, in order."""

from workstation.gui.steps import clusters, estimate, extend, fields, imagery, label, survey

STEPS = (imagery.STEP, label.STEP, fields.STEP, clusters.STEP, extend.STEP, estimate.STEP, survey.STEP)
