#include "materials/keys.hpp"

#include "config/document.hpp"
#include "support.hpp"

namespace ejecta::test {
namespace {

NamedMaterial read_as_users(const std::string& json,
                            const std::vector<LawFamily>& families = law_families()) {
    const config::Document document(R"({"it": )" + json + "}", "");
    config::check(document.root()["it"], material_type(families));
    return read_material(document.root()["it"], families);
}

TEST(MaterialLibrary, EachFileCitesItsSourcesAndIsWhatAUserWouldGetByPastingIt) {
    std::size_t files = 0;
    for (const auto& file :
         std::filesystem::directory_iterator(EJECTA_SOURCE_DIR "/src/materials/library")) {
        SCOPED_TRACE(file.path());
        const std::string text = bytes_of_file(file);
        EXPECT_MENTIONS(text, "// Sources: ");
        const NamedMaterial pasted = read_as_users(text);
        const NamedMaterial named = read_as_users('"' + file.path().stem().string() + '"');
        EXPECT_EQ(named.name, "it");
        EXPECT_EQ(named.density, pasted.density);
        for (const double compression : {0.5, 1.0, 1.7}) {
            const double volume = 1 / (compression * named.density);
            EXPECT_GT(named.eos.at(volume, 2e8).flow_work, 0);
            EXPECT_EQ(named.eos.at(volume, 2e8).flow_work, pasted.eos.at(volume, 2e8).flow_work);
        }
        ++files;
    }
    EXPECT_EQ(files, material_type().parts[0].choices.size());
}

TEST(MaterialKeys, AnOptionalLawJoinsAnyEquationOfState) {
    const auto swell = [](const config::Node& law, NamedMaterial& material) {
        material.density /= law["by"].number();
    };
    const std::vector<LawFamily> families{
        {"swelling",
         "",
         {{"fixed", "", {{"by", config::number().above(1), config::kRequired, "", ""}}, swell}}}};
    for (const std::string eos : {R"({"eos": "ideal_gas", "gamma": 1.4, "density": 6)",
                                  R"({"eos": "polytropic", "K": 1, "gamma": 2, "density": 6)"}) {
        const auto density_with = [&](const char* more) {
            return read_as_users(eos + more, families).density;
        };
        EXPECT_EQ(density_with("}"), 6);
        EXPECT_EQ(density_with(R"(, "swelling": {"model": "fixed", "by": 3}})"), 2);
        EXPECT_MENTIONS(message_of([&] { density_with(R"(, "swelling": {"model": "fixed"}})"); }),
                        "it.swelling.by: is missing");
    }
}

}  // namespace
}  // namespace ejecta::test
