"""What QGIS would draw, found by asking its renderers."""

from qgis.core import QgsExpressionContextUtils, QgsRasterLayer, QgsRenderContext


def legend(layer):
    """Each legend entry's label and colour."""
    if isinstance(layer, QgsRasterLayer):
        return [[label, colour.name()] for label, colour in layer.legendSymbologyItems()]
    items = layer.renderer().legendSymbolItems()
    return [[item.label(), item.symbol().color().name()] for item in items if item.symbol()]


def drawn(layer, settings=None):
    """The ids of the features under each legend label."""
    context = QgsRenderContext()
    expressions = context.expressionContext()
    if settings is not None:
        expressions.appendScope(QgsExpressionContextUtils.mapSettingsScope(settings))
    renderer = layer.renderer().clone()
    labels = {item.ruleKey(): item.label() for item in renderer.legendSymbolItems()}
    found = {label: set() for label in labels.values()}
    renderer.startRender(context, layer.fields())
    for feature in layer.getFeatures():
        expressions.setFeature(feature)
        for key in renderer.legendKeysForFeature(feature, context) & labels.keys():
            found[labels[key]].add(feature["id"])
    renderer.stopRender(context)
    return found


def appearance(group):
    return {
        node.name(): {"valid": node.layer().isValid(), "legend": legend(node.layer())}
        for node in group.findLayers()
    }
