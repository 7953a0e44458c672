#include "io/occt/step_checks.h"

#include <cstring>
#include <fstream>
#include <set>
#include <sstream>
#include <unordered_set>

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

/* The place of the next # that is in no string and no comment. */
size_t next_number(const std::string &text, size_t from) {
    for (;; from++) {
        from = text.find_first_of("#'/", from);
        if (from == std::string::npos || text[from] == '#') {
            return from;
        }
        if (text[from] == '\'') {
            from = std::min(text.find('\'', from + 1), text.size());
        } else if (text[from + 1] == '*') {
            from = std::min(text.find("*/", from + 2), text.size()) + 1;
        }
    }
}

/* For each entity that refers to one that was not loaded, the number of that one. Open CASCADE's
 * own reports do not say whose a reference is if it is in a list or a complex entity. */
std::map<std::string, std::string> dangling_references(XSControl_WorkSession &session,
                                                       const std::string &text) {
    auto file = Handle(StepData_StepModel)::DownCast(session.Model());
    std::unordered_set<long> loaded;
    for (int k = 1; k <= file->NbEntities(); k++) {
        loaded.insert(file->IdentLabel(file->Value(k)));
    }
    std::map<std::string, std::string> dangling;
    long owner = 0;
    for (size_t at = 0; (at = next_number(text, at)) != std::string::npos; at++) {
        char *end = nullptr;
        long number = strtol(&text[at + 1], &end, 10);
        if (end[strspn(end, " \t\r\n")] == '=') {
            owner = number;
        } else if (loaded.count(number) == 0) {
            dangling.emplace("#" + std::to_string(owner), "#" + std::to_string(number));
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
        if (auto given = Handle(StepShape_FaceSurface)::DownCast(item)) {
            std::string face_name = "face " + number_of(session, item);
            note_faces(process, item, face_name, into);
            for (const TopoDS_Shape &made : faces_from(process, item)) {
                into.origins[made.TShape().get()].entity += suffix;
            }
            correct_lune(process, given, into);
            count++;
        } else if (is_one_of(item, {"StepShape_FaceBound", "StepShape_Loop"})) {
            check_no_failure(process, item, "the boundary " + number_of(session, item));
        }
    }
    std::vector<TopoDS_Shape> faces = faces_from(process, holder);
    if (faces.size() < std::max<size_t>(count, 1)) {
        throw refusal(name + (faces.empty() ? "" : " loses a face, and") + " cannot be converted");
    }
    name += suffix;
    for (const TopoDS_Shape &made : faces) {
        face_origin &origin = into.origins[made.TShape().get()];
        origin.entity = origin.entity.empty() ? "a face of " + name : origin.entity;
        origin.solid = is_solid(holder) ? name : origin.solid;
    }
}

} // namespace

std::string whole_step_text(const std::string &path) {
    std::stringstream content;
    content << std::ifstream(path).rdbuf();
    std::string text = content.str();
    if (text.find("ISO-10303-21") == std::string::npos) {
        throw refusal("this is not a STEP file: it does not start with ISO-10303-21");
    }
    if (text.rfind("END-ISO-10303-21") == std::string::npos) {
        throw refusal("the file is cut short: it does not end with END-ISO-10303-21");
    }
    return text;
}

void check_step_references(XSControl_WorkSession &session, const std::string &text) {
    const Interface_InterfaceModel &file = *session.Model();
    std::map<std::string, std::string> dangling = dangling_references(session, text);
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
