#include "io/occt/step_checks.h"

#include <algorithm>

#include <Interface_EntityIterator.hxx>
#include <Interface_Graph.hxx>
#include <Interface_UndefinedContent.hxx>
#include <Standard_Version.hxx>
#include <StepData_StepModel.hxx>
#include <StepData_UndefinedEntity.hxx>
#include <StepRepr_RepresentationItem.hxx>
#include <TCollection_HAsciiString.hxx>
#include <XSControl_TransferReader.hxx>

#include "io/occt/names.h"
#include "io/occt/transfer.h"

namespace {

/* The type of an entity in capitals and without underscores, whether Open CASCADE knows it or not.
 */
std::string type_of(const Handle(Standard_Transient) & item) {
    auto unknown = Handle(StepData_UndefinedEntity)::DownCast(item);
    std::string given = unknown ? unknown->StepType() : item->DynamicType()->Name();
    std::string type;
    for (char letter : given.substr(unknown ? 0 : given.find('_') + 1)) {
        if (letter != '_') {
            type += static_cast<char>(toupper(letter));
        }
    }
    return type;
}

bool has_word(const std::string &type, std::initializer_list<const char *> words) {
    return std::any_of(words.begin(), words.end(),
                       [&](const char *word) { return type.find(word) != std::string::npos; });
}

std::string quoted_name_of(const Handle(Standard_Transient) & item) {
    std::string name;
    if (auto known = Handle(StepRepr_RepresentationItem)::DownCast(item); known && known->Name()) {
        name = known->Name()->ToCString();
    } else if (auto unknown = Handle(StepData_UndefinedEntity)::DownCast(item)) {
        const Interface_UndefinedContent &content = *unknown->UndefinedContent();
        bool has_name = content.NbParams() > 0 && content.ParamType(1) == Interface_ParamText;
        name = has_name ? content.ParamValue(1)->ToCString() : "";
        name.erase(std::remove(name.begin(), name.end(), '\''), name.end());
    }
    name = tidy_name(name, "");
    return name.empty() ? "" : " '" + name + "'";
}

/* Annotations are tessellated too, but are items of no shape representation. */
bool is_item_of_shape(const Interface_Graph &graph, const Handle(Standard_Transient) & item) {
    for (Interface_EntityIterator each = graph.Sharings(item); each.More(); each.Next()) {
        std::string type = type_of(each.Value());
        if (has_word(type, {"SHAPEREPRESENTATION"}) ||
            each.Value()->IsKind("StepShape_ShapeRepresentation") ||
            (type == "GEOMETRICSET" && is_item_of_shape(graph, each.Value()))) {
            return true;
        }
    }
    return false;
}

/* A tessellation may link to the exact solid, shell or face that it is a picture of. */
bool links_to_exact_shape(const Interface_Graph &graph, const Handle(Standard_Transient) & item) {
    for (Interface_EntityIterator each = graph.Shareds(item); each.More(); each.Next()) {
        if (each.Value()->IsKind("StepShape_SolidModel") ||
            each.Value()->IsKind("StepShape_TopologicalRepresentationItem")) {
            return true;
        }
    }
    return false;
}

} // namespace

void name_omitted_bodies(XSControl_WorkSession &session, const std::string &suffix, source &into) {
    auto file = Handle(StepData_StepModel)::DownCast(session.Model());
    const Interface_Graph &graph = session.Graph();
    for (int k = 1; k <= file->NbEntities(); k++) {
        const Handle(Standard_Transient) &item = file->Value(k);
        bool is_unknown = item->IsKind(STANDARD_TYPE(StepData_UndefinedEntity));
        bool is_surface = item->IsKind("StepGeom_BoundedSurface");
        if (!is_unknown && !is_surface && !item->IsKind("StepVisual_TessellatedItem")) {
            continue;
        }
        std::string type = type_of(item);
        bool is_tessellated =
            has_word(type, {"TESSELLATEDSOLID", "TESSELLATEDSHELL", "TRIANGULATED"});
        bool is_body = is_tessellated || is_surface || has_word(type, {"SOLID", "SHELL", "BREP"});
        if (!is_body || !is_item_of_shape(graph, item) ||
            (is_tessellated && links_to_exact_shape(graph, item)) ||
            !faces_from(session.TransferReader()->TransientProcess(), item).empty()) {
            continue;
        }
        into.notices +=
            std::string(is_tessellated ? "the tessellated body #" : "the body #") +
            std::to_string(file->IdentLabel(item)) + quoted_name_of(item) + suffix +
            " is left out, since Open CASCADE " OCC_VERSION_COMPLETE " cannot read it: " +
            (is_tessellated ? "export it as STL, or with exact faces\n" : "export it as a B-rep\n");
    }
}
