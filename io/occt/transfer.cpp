#include "io/occt/transfer.h"

#include <Interface_Check.hxx>
#include <TopExp_Explorer.hxx>
#include <TransferBRep.hxx>

std::vector<TopoDS_Shape> faces_from(const Handle(Transfer_TransientProcess) & process,
                                     const Handle(Standard_Transient) & item) {
    std::vector<TopoDS_Shape> faces;
    TopoDS_Shape made = process ? TransferBRep::ShapeResult(process, item) : TopoDS_Shape();
    for (TopExp_Explorer each(made, TopAbs_FACE); each.More(); each.Next()) {
        faces.push_back(each.Current());
    }
    return faces;
}

void check_no_failure(const Handle(Transfer_TransientProcess) & process,
                      const Handle(Standard_Transient) & item, const std::string &name) {
    Handle(Interface_Check) check = process ? process->Check(item) : nullptr;
    if (check && check->HasFailed()) {
        std::string why = check->CFail(1);
        why.erase(0, why.find_first_not_of(' '));
        throw refusal(name + " cannot be converted: " + why);
    }
}

void note_faces(const Handle(Transfer_TransientProcess) & process,
                const Handle(Standard_Transient) & item, const std::string &name, source &into) {
    check_no_failure(process, item, name);
    std::vector<TopoDS_Shape> faces = faces_from(process, item);
    if (faces.empty()) {
        throw refusal(name + " cannot be converted");
    }
    for (const TopoDS_Shape &made : faces) {
        into.origins[made.TShape().get()].entity = name;
    }
}
