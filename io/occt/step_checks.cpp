#include "io/occt/step_checks.h"

#include <fstream>
#include <set>
#include <sstream>

#include <Interface_Check.hxx>
#include <Interface_EntityIterator.hxx>
#include <Interface_Graph.hxx>
#include <StepData_StepModel.hxx>
#include <XSControl_TransferReader.hxx>

#include "io/occt/transfer.h"

namespace {

using entity = Handle(Standard_Transient);

std::string number_of(XSControl_WorkSession &session, const entity &item) {
    auto file = Handle(StepData_StepModel)::DownCast(session.Model());
    return "#" + std::to_string(file->IdentLabel(item));
}

bool is_one_of(const entity &item, std::initializer_list<const char *> kinds) {
    return std::any_of(kinds.begin(), kinds.end(),
                       [&](const char *kind) { return item->IsKind(kind); });
}

bool is_solid(const entity &item) {
    return item->IsKind("StepShape_SolidModel");
}

bool holds_faces(const entity &item) {
    return is_solid(item) ||
           is_one_of(item, {"StepShape_ShellBasedSurfaceModel", "StepShape_FaceBasedSurfaceModel"});
}

bool is_annotation(const entity &item) {
    return std::string(item->DynamicType()->Name()).rfind("StepVisual_", 0) == 0;
}

/* `top` and all that it refers to, directly or not, but for annotations and what is in `seen`. */
std::vector<entity> all_below(const Interface_Graph &graph, const entity &top,
                              std::set<int> &seen) {
    std::vector<entity> found = {top};
    for (size_t k = 0; k < found.size(); k++) {
        for (Interface_EntityIterator each = graph.Shareds(found[k]); each.More(); each.Next()) {
            if (!is_annotation(each.Value()) &&
                seen.insert(graph.EntityNumber(each.Value())).second) {
                found.push_back(each.Value());
            }
        }
    }
    return found;
}

/* Colours, notes and approvals are often faulty in files whose shapes are sound. */
bool defines_shapes(const entity &item) {
    return holds_faces(item) || is_one_of(item, {"StepShape_ShapeDefinitionRepresentation",
                                                 "StepShape_ContextDependentShapeRepresentation",
                                                 "StepRepr_ShapeRepresentationRelationship",
                                                 "StepRepr_NextAssemblyUsageOccurrence"});
}

bool bears_on_shapes(const entity &item) {
    return defines_shapes(item) ||
           is_one_of(item, {"StepRepr_RepresentationItem", "StepShape_ShapeRepresentation",
                            "StepRepr_RepresentationContext", "StepRepr_RepresentationMap",
                            "StepRepr_ItemDefinedTransformation", "StepRepr_ProductDefinitionShape",
                            "StepBasic_NamedUnit", "StepBasic_MeasureWithUnit"});
}

/* For each entity that refers to one that is not in the file, the number of that one. */
std::map<std::string, std::string> dangling_references(const Interface_InterfaceModel &file) {
    std::map<std::string, std::string> dangling;
    const Handle(Interface_Check) &check = file.GlobalCheck();
    for (int k = 1; k <= check->NbFails(); k++) {
        std::string text = check->CFail(k);
        auto number_at = [&](size_t mark) {
            return text.substr(mark, text.find_first_not_of("0123456789", mark + 1) - mark);
        };
        if (text.find("Unresolved Reference") != std::string::npos &&
            text.find('#') != text.rfind('#')) {
            dangling.emplace(number_at(text.find('#')), number_at(text.rfind('#')));
        }
    }
    return dangling;
}

/* A name that is unset, or a list that is empty, costs nothing. A bad number is read as 0. */
void check_parameters(XSControl_WorkSession &session, const entity &item) {
    const Handle(Interface_Check) &check =
        session.Model()->Check(session.Model()->Number(item), true);
    for (int k = 1; k <= check->NbFails(); k++) {
        std::string text = check->CFail(k);
        if (text.find("(name)") == std::string::npos &&
            is_one_of(item, {"StepGeom_GeometricRepresentationItem",
                             "StepShape_TopologicalRepresentationItem"})) {
            throw refusal("entity " + number_of(session, item) + " is damaged: " + text);
        }
    }
}

/* Datum planes and the like, which are no part of the product. */
bool is_only_for_construction(const Interface_Graph &graph, const entity &item) {
    for (Interface_EntityIterator each = graph.Sharings(item); each.More(); each.Next()) {
        if (each.Value()->IsKind("StepShape_ShapeRepresentation")) {
            return false;
        }
    }
    return true;
}

void check_faces_of(XSControl_WorkSession &session, const entity &holder, const std::string &suffix,
                    source &into) {
    const Handle(Transfer_TransientProcess) &process = session.TransferReader()->TransientProcess();
    std::string name =
        (is_solid(holder) ? "solid " : "surface model ") + number_of(session, holder);
    std::set<int> seen;
    size_t count = 0;
    for (const entity &item : all_below(session.Graph(), holder, seen)) {
        if (item->IsKind("StepShape_FaceSurface")) {
            std::string face_name = "face " + number_of(session, item);
            note_faces(process, item, face_name, into);
            for (const TopoDS_Shape &made : faces_from(process, item)) {
                into.origins[made.TShape().get()].entity += suffix;
            }
            count++;
        } else if (is_one_of(item, {"StepShape_FaceBound", "StepShape_Loop"})) {
            check_no_failure(process, item, "the boundary " + number_of(session, item));
        }
    }
    std::vector<TopoDS_Shape> faces = faces_from(process, holder);
    if (faces.size() < std::max<size_t>(count, 1)) {
        throw refusal(name + (faces.empty() ? "" : " loses a face, and") + " cannot be converted");
    }
    for (const TopoDS_Shape &made : faces) {
        face_origin &origin = into.origins[made.TShape().get()];
        origin.entity = origin.entity.empty() ? "a face of " + name + suffix : origin.entity;
        origin.solid = is_solid(holder) ? name + suffix : origin.solid;
    }
}

} // namespace

void check_step_is_whole(const char *path) {
    std::stringstream text;
    text << std::ifstream(path).rdbuf();
    if (text.str().find("ISO-10303-21") == std::string::npos) {
        throw refusal("this is not a STEP file: it does not start with ISO-10303-21");
    }
    if (text.str().rfind("END-ISO-10303-21") == std::string::npos) {
        throw refusal("the file is cut short: it does not end with END-ISO-10303-21");
    }
}

void check_step_references(XSControl_WorkSession &session) {
    const Interface_InterfaceModel &file = *session.Model();
    std::map<std::string, std::string> dangling = dangling_references(file);
    std::set<int> seen;
    for (int k = 1; k <= file.NbEntities(); k++) {
        if (!defines_shapes(file.Value(k))) {
            continue;
        }
        for (const entity &item : all_below(session.Graph(), file.Value(k), seen)) {
            auto lost = dangling.find(number_of(session, item));
            if (lost != dangling.end() && bears_on_shapes(item)) {
                throw refusal("entity " + lost->second + " is missing or damaged, and " +
                              lost->first + " needs it");
            }
            check_parameters(session, item);
        }
    }
}

void check_step_transfer(XSControl_WorkSession &session, const std::string &suffix, source &into) {
    const Interface_InterfaceModel &file = *session.Model();
    for (int k = 1; k <= file.NbEntities(); k++) {
        const entity &item = file.Value(k);
        if (holds_faces(item) && !is_only_for_construction(session.Graph(), item)) {
            check_faces_of(session, item, suffix, into);
        } else if (is_solid(item)) {
            into.notices += "solid " + number_of(session, item) + suffix +
                            " belongs to no part, and is left out\n";
        }
    }
}
