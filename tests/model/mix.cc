#include "support.h"

#include <nlc/train.h>

#include <sstream>

namespace nlc::test {
namespace {

/// Each file holds its own name, so the result shows which were read: "a.txt=2 b.txt=1 ".
std::string listed_by(const std::string& mix)
{
    const Scratch folder;
    for (const char* name : {"a.txt", "b c.txt", "d,e;f.txt", "\"g\".txt", " h"})
        folder.write(name, name);
    std::ostringstream listed;
    for (const TrainingText& text : read_mix(folder.write("mix", mix), folder.path()))
        listed << text.lines.at(0) << '=' << text.weight << ' ';
    return listed.str();
}

} // namespace

BOOST_AUTO_TEST_CASE(a_mix_reads_alike_however_a_spreadsheet_saved_it)
{
    for (const char* mix : {
             "# file\tweight\na.txt\t2.5\nb c.txt\t1\n",
             "a.txt,2.5\r\nb c.txt,1\r\n",
             "a.txt;2,5\nb c.txt;1,000\n",
             "a.txt\t2,5\nb c.txt\t1\n",
             "\"a.txt\",\"2,5\"\n\"b c.txt\",\"1\"\n",
             "\"# file, then weight\";\n\"a.txt\";2.5;\n\"b c.txt\";1;\n",
             "a.txt\t2.5\t\t\n\t\t\t\n  \nb c.txt\t1\t\t\n",
             ",,\n,a.txt , 2.5 \n\"\",\"\"\n,b c.txt,1.00E+00\n",
             "\xEF\xBB\xBFsep=;\nFile;Weight\na.txt;2,50\n;\nb c.txt;1",
         })
        BOOST_TEST(listed_by(mix) == "a.txt=2.5 b c.txt=1 ", mix);
}

BOOST_AUTO_TEST_CASE(a_name_in_a_mix_may_hold_separators_and_quotes)
{
    const std::string both = "d,e;f.txt=2 \"g\".txt=3 ";
    BOOST_TEST(listed_by("\"d,e;f.txt\",2\n\"\"\"g\"\".txt\",3\n") == both);
    BOOST_TEST(listed_by("d,e;f.txt\t2\n\"g\".txt\t3\n h\t4\n") == both + " h=4 ");
}

BOOST_AUTO_TEST_CASE(a_row_of_a_mix_is_never_dropped_or_guessed_at)
{
    for (const char* row : {"a.txt", "a.txt,", "a.txt 2", "a.txt,2,5", "a.txt;heavy", "a.txt,0",
                            "a.txt,1001", "a.txt,nan", "\"a.txt,2", "missing.txt,2x"})
        BOOST_CHECK_EXCEPTION(listed_by(row), InputError, says("line 1: expected a file's name"));
    BOOST_CHECK_EXCEPTION(listed_by("a.txt,1\nfile,weight"), InputError, says("line 2"));
    BOOST_CHECK_EXCEPTION(listed_by("a.txt,\"1,000\""), InputError, says("decimals or thousands"));
    BOOST_CHECK_EXCEPTION(listed_by("missing.txt,2"), InputError, says("missing.txt"));
}

} // namespace nlc::test
