"""From files to scenes whose sensor, bands, scale, offset, fill and mask are decided.

`gathering` puts the files that belong together in bundles, and `deciding` weighs all the evidence about them. A
`Scene` holds nothing uncertain, so what is known beforehand can be built directly, as `known` does for a product.
"""
