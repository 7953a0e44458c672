#include <filesystem>

#include <NCollection_Sequence.hxx>
#include <STEPCAFControl_ExternFile.hxx>
#include <STEPCAFControl_Reader.hxx>
#include <TDataStd_Name.hxx>
#include <TDocStd_Document.hxx>
#include <XCAFDoc_DocumentTool.hxx>
#include <XCAFDoc_ShapeTool.hxx>
#include <XSControl_WorkSession.hxx>

#include "io/occt/model.h"
#include "io/occt/step_checks.h"
#include "io/occt/tessellation.h"

namespace {

/* Open CASCADE makes up these names where the file has none. */
bool is_made_up(const std::string &name) {
    for (const char *stand_in : {"ASSEMBLY", "COMPOUND", "COMPSOLID", "SOLID", "SHELL", "FACE"}) {
        if (name == stand_in) {
            return true;
        }
    }
    return name.rfind("=>", 0) == 0 || name.rfind("Open CASCADE STEP translator", 0) == 0;
}

std::string name_at(const TDF_Label &label) {
    Handle(TDataStd_Name) attribute;
    if (!label.FindAttribute(TDataStd_Name::GetID(), attribute)) {
        return "";
    }
    std::string name = TCollection_AsciiString(attribute->Get()).ToCString();
    return is_made_up(name) ? "" : name;
}

/* Follows the labels of an assembly. A part has one shape, however often it is used. */
struct assembly_walk {
    size_t count = 0;
    std::map<const TopoDS_TShape *, TopoDS_Shape> shapes = {};

    TopoDS_Shape shape_at(const TDF_Label &part) {
        TopoDS_Shape given = XCAFDoc_ShapeTool::GetShape(part);
        auto [place, is_new] = shapes.try_emplace(given.TShape().get());
        if (is_new) {
            place->second = with_facets(given.Located(TopLoc_Location()));
        }
        return place->second.IsPartner(given) ? given : place->second.Located(given.Location());
    }

    product product_at(const TDF_Label &use) {
        if (++count > MOST_PRODUCTS) {
            throw refusal("the assembly has over " + std::to_string(MOST_PRODUCTS) + " parts");
        }
        TDF_Label definition;
        if (XCAFDoc_ShapeTool::GetReferredShape(use, definition)) {
            product made = product_at(definition);
            made.placed = XCAFDoc_ShapeTool::GetLocation(use).Transformation() * made.placed;
            return made;
        }
        product made;
        made.name = name_at(use);
        NCollection_Sequence<TDF_Label> components;
        XCAFDoc_ShapeTool::GetComponents(use, components);
        for (const TDF_Label &component : components) {
            made.children.push_back(product_at(component));
        }
        if (components.IsEmpty()) {
            made.shape = shape_at(use);
        }
        return made;
    }
};

void check_external_part(const std::string &name, const STEPCAFControl_ExternFile &file,
                         const std::filesystem::path &folder, source &into) {
    try {
        if (file.GetLoadStatus() == IFSelect_RetError) {
            throw refusal("it is missing or cannot be opened: put it beside the assembly");
        }
        /* A session keeps only the name of a file that it could load. */
        std::string loaded = file.GetWS()->LoadedFile();
        std::string text = whole_step_text(loaded.empty() ? (folder / name).string() : loaded);
        if (file.GetLoadStatus() != IFSelect_RetDone || !file.GetTransferStatus()) {
            throw refusal("it cannot be read as STEP");
        }
        check_step_references(*file.GetWS(), text);
        check_step_transfer(*file.GetWS(), " of " + name, into);
        name_omitted_bodies(*file.GetWS(), " of " + name, into);
    } catch (const refusal &why) {
        throw refusal("the external part " + name + ": " + why.what());
    }
}

void check_external_parts(const STEPCAFControl_Reader &reader, const std::filesystem::path &folder,
                          source &into) {
    std::map<std::string, Handle(STEPCAFControl_ExternFile)> by_name;
    for (const Handle(STEPCAFControl_ExternFile) & file : reader.ExternFiles()) {
        if (file && file->GetName()) {
            by_name[file->GetName()->ToCString()] = file;
        }
    }
    for (const auto &[name, file] : by_name) {
        check_external_part(name, *file, folder, into);
    }
}

void want_only_shapes_and_names(STEPCAFControl_Reader &reader) {
    reader.SetColorMode(false);
    reader.SetLayerMode(false);
    reader.SetPropsMode(false);
    reader.SetSHUOMode(false);
    reader.SetGDTMode(false);
    reader.SetMatMode(false);
    reader.SetViewMode(false);
}

} // namespace

source read_step(const std::string &path) {
    std::string text = whole_step_text(STANDARD_INPUT);
    STEPCAFControl_Reader reader;
    want_only_shapes_and_names(reader);
    if (reader.ReadFile(STANDARD_INPUT) != IFSelect_RetDone) {
        throw refusal("it cannot be read as STEP: its syntax is damaged");
    }
    Handle(XSControl_WorkSession) session = reader.Reader().WS();
    session->SetLoadedFile(path.c_str());
    check_step_references(*session, text);

    Handle(TDocStd_Document) document = new TDocStd_Document("BinXCAF");
    Handle(XCAFDoc_ShapeTool) shapes = XCAFDoc_DocumentTool::ShapeTool(document->Main());
    reader.Transfer(document);
    source made;
    check_external_parts(reader, std::filesystem::path(path).parent_path(), made);
    check_step_transfer(*session, "", made);
    name_omitted_bodies(*session, "", made);

    NCollection_Sequence<TDF_Label> roots;
    shapes->GetFreeShapes(roots);
    assembly_walk walk;
    for (const TDF_Label &root : roots) {
        made.root.children.push_back(walk.product_at(root));
    }
    return made;
}
