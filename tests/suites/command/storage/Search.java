import java.nio.file.Path;
import org.apache.lucene.analysis.standard.StandardAnalyzer;
import org.apache.lucene.document.*;
import org.apache.lucene.index.*;
import org.apache.lucene.search.*;
import org.apache.lucene.store.FSDirectory;

/** Searches the index in a folder, if there is one, and then adds to it. */
public class Search {
    public static void main(String[] args) throws Exception {
        try (FSDirectory directory = FSDirectory.open(Path.of(args[0]))) {
            System.out.println(directory.getClass().getSimpleName());
            if (DirectoryReader.indexExists(directory)) {
                try (DirectoryReader reader = DirectoryReader.open(directory)) {
                    IndexSearcher searcher = new IndexSearcher(reader);
                    Query query = new PhraseQuery("text", "w3", "w5");
                    System.out.println(searcher.count(query) + " of " + reader.numDocs());
                    System.out.println(searcher.doc(searcher.search(query, 1).scoreDocs[0].doc).get("text"));
                }
            }
            var settings = new IndexWriterConfig(new StandardAnalyzer()).setMaxBufferedDocs(400);
            try (IndexWriter writer = new IndexWriter(directory, settings)) {
                for (int i = 0; i < 1500; i++) {
                    Document document = new Document();
                    document.add(new TextField("text", "w" + i % 7 + " w" + i % 11 + " number " + i, Field.Store.YES));
                    writer.addDocument(document);
                }
                writer.forceMerge(1);
            }
        }
    }
}
