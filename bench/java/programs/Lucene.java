import java.io.IOException;
import java.util.Random;
import org.apache.lucene.analysis.standard.StandardAnalyzer;
import org.apache.lucene.document.Document;
import org.apache.lucene.document.Field;
import org.apache.lucene.document.TextField;
import org.apache.lucene.index.DirectoryReader;
import org.apache.lucene.index.IndexWriter;
import org.apache.lucene.index.IndexWriterConfig;
import org.apache.lucene.index.Term;
import org.apache.lucene.search.BooleanClause;
import org.apache.lucene.search.BooleanQuery;
import org.apache.lucene.search.IndexSearcher;
import org.apache.lucene.search.PhraseQuery;
import org.apache.lucene.search.TermQuery;
import org.apache.lucene.store.ByteBuffersDirectory;
import org.apache.lucene.store.Directory;

/** Indexes documents in memory with Lucene, and searches them. */
public final class Lucene {
    private Lucene() {}

    /** Low numbers are the commonest, as in real text. */
    private static String word(Random random) {
        return "w" + Integer.toString(random.nextInt(1 + random.nextInt(2000)), 36);
    }

    private static void index(Directory directory, Random random) throws IOException {
        try (IndexWriter writer = new IndexWriter(directory, new IndexWriterConfig(new StandardAnalyzer()))) {
            for (int i = 0; i < 300; i++) {
                StringBuilder text = new StringBuilder();
                for (int words = 0; words < 60; words++) {
                    text.append(word(random)).append(' ');
                }
                Document document = new Document();
                document.add(new TextField("body", text.toString(), Field.Store.YES));
                writer.addDocument(document);
            }
        }
    }

    private static long search(Directory directory, Random random) throws IOException {
        try (DirectoryReader reader = DirectoryReader.open(directory)) {
            IndexSearcher searcher = new IndexSearcher(reader);
            long hits = 0;
            for (int i = 0; i < 60; i++) {
                BooleanQuery.Builder query = new BooleanQuery.Builder();
                query.add(new TermQuery(new Term("body", word(random))), BooleanClause.Occur.SHOULD);
                query.add(new PhraseQuery("body", word(random), word(random)), BooleanClause.Occur.SHOULD);
                hits = hits * 3 + searcher.search(query.build(), 10).totalHits.value;
            }
            return hits;
        }
    }

    public static void main(String[] args) throws Exception {
        Iterations.run(args, () -> {
            try (Directory directory = new ByteBuffersDirectory()) {
                Random random = new Random(1);
                index(directory, random);
                return search(directory, random);
            }
        });
    }
}
