#include <iostream>

#include <Standard_Failure.hxx>

#include "tests/cad/tool.h"

bool is_iges(const std::string &path) {
    std::string extension = path.substr(path.rfind('.'));
    return extension == ".igs" || extension == ".iges";
}

int main(int count, char **given) {
    try {
        word_queue words = {{given + 1, given + count}};
        std::string command = words.word();
        std::string path = words.word();
        if (command == "write") {
            write_model(path, words);
        } else if (command == "sample") {
            sample_model(path, std::stoi(words.word()));
        } else if (command == "mesh") {
            mesh_model(path, words.number());
        } else if (command == "measure") {
            measure_model(path);
        } else {
            throw std::invalid_argument(command);
        }
        return 0;
    } catch (const Standard_Failure &failure) {
        std::cerr << "cad-tool: " << failure << "\n";
    } catch (const std::exception &failure) {
        std::cerr << "cad-tool: " << failure.what() << ": see tests/cad/tool.h\n";
    }
    return 2;
}
