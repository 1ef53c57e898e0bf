#include "io/table.hpp"

#include "io/csv.hpp"
#include "io/text.hpp"
#include "support.hpp"

namespace ejecta::test {
namespace {

io::Table table_of(const std::string& bytes) {
    return io::Table::from_csv_text(
        io::decode(bytes, "t.csv"), "t.csv",
        {{"density", "kg/m³", {"rho"}}, {"specific_internal_energy", "J/kg"}, {"pressure", "Pa"}});
}

TEST(Table, EveryUsualFormGivesTheSameNumbers) {
    for (const char* text : {
             "density,specific_internal_energy\n0.5,-1250\n2700,1.5e3",
             "\xEF\xBB\xBF"
             "density,specific_internal_energy\r\n0.5,-1250\r\n2700,1500\r\n\x1A",
             "density,specific_internal_energy\r0.5,-1250\r2700,1500\r",
             "density;specific_internal_energy\n0,5;-1250\n2700;1,5E+03\n",
             "density;specific_internal_energy\n0.5;-1250\n2700;1500\n",
             "sep=;\nDensity;Specific internal energy;;\n0,500;-1250,000;;\n;;;\n2700;1500;;\n",
             "density\tspecific_internal_energy\n0,5\t\xE2\x88\x92"
             "1250\n2700\t1500\n",
             "Caf\xE9 gas: density and specific_internal_energy, in "
             "SI\n,\ndensity,specific_internal_energy\n\n.5,-1250\n\n+2700,1500.\n",
             "# density specific_internal_energy\n  5.0D-01   -1.25D+03\n  2700\t1500\n",
             "# density,specific_internal_energy are in "
             "SI\n\"density\",\"specific_internal_energy\"\n\"0,5\",\"-1250\"\n2700\xC2\xA0, "
             "1500\n",
             "#density,specific_internal_energy,pressure\ndensity,specific_internal_energy\n0.5,-"
             "1250\n2700,1500\n",
             ",density,specific_internal_energy\n0,0.5,-1250\n1,2700,1500\n",
             "density [g/cm3],specific_internal_energy (kJ/kg)\n0.0005,-1.25\n2.7,1.5\n",
             "Rho (kg m^-3);Specific internal energy [J/kg]\n0,5;-1250\n2700;1500\n",
             "# density [kg m-3] specific_internal_energy (J / kg)\n0.5 -1250\n2700 1500\n",
             "density,specific_internal_energy\ng/cc,[erg/g]\n5e-4,-1.25e7\n2.7,1.5e7\n",
         }) {
        const io::Table table = table_of(text);
        EXPECT_EQ(table.names().size(), 2) << text;
        EXPECT_EQ(table.numbers("density"), (std::vector{0.5, 2700.0})) << text;
        EXPECT_EQ(table.numbers("specific_internal_energy"), (std::vector{-1250.0, 1500.0}))
            << text;
    }
}

TEST(Table, WhatIsAmbiguousIsRefusedByItsCause) {
    for (const auto& [text, part] : Settings{
             {"density;e\n2.700;1\n", "line 2: 2.700 may be a decimal or a number of thousands"},
             {"density,e\n\"2,700\",1\n",
              "line 2: 2,700 may be a decimal or a number of thousands"},
             {"density;e\n2.700;1\n0,5;1\n", "line 2 has 2.700 and line 3 has 0,5"},
             {"density;e\n1.234,5;1\n", "nothing between its thousands"},
             {"density,e\n0,5,1\n", "line 2: there are 3 values under 2 names"},
             {"density,e\n1\n", "1 values under 2 names"},
             {"1,2\ndensity,e\n3,4\n", "put the names first"},
             {"density,e\n1,1\n#DIV/0!,1\n", "line 3: density is \"#DIV/0!\""},
             {"density;e\n1.000;-7.2e+10\n", "line 2: 1.000 may be a decimal"},
             {"density,Density\n1,2\n", "twice"},
             {"density [g/cm3],density\n1,2\n", "twice"},
             {"density (slug/ft3),e\n1,2\n", "the unit \"slug/ft3\" is not known"},
             {"density (GPa),e\n1,2\n", "not in a unit of the right kind"},
             {"2\n1,2\n3,4\n", "there is no header"},
             {"", "there is no header"},
             {"density" + std::string(5000, ',') + "\n", "more than 1000 columns"},
             {std::string("PK\3\4\0\0", 6), "export the spreadsheet as CSV"}}) {
        EXPECT_MENTIONS(
            message_of([&bytes = text] { static_cast<void>(table_of(bytes).numbers("density")); }),
            part);
    }
}

TEST(Csv, WrittenFieldsStayTextAndReadBack) {
    const std::vector<std::string> fields{"[8,8]", "say \"a\"", "-1.5e-3", "", "plain"};
    const std::string line = io::csv_line(fields);
    EXPECT_EQ(io::csv_fields(line, ','), fields);
    EXPECT_EQ(io::csv_line({"=1+1", "-x", "@a", "-2"}), "'=1+1,'-x,'@a,-2\n");
}

}  // namespace
}  // namespace ejecta::test
