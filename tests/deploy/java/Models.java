import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import com.fasterxml.jackson.databind.introspect.Annotated;
import com.fasterxml.jackson.databind.introspect.JacksonAnnotationIntrospector;
import java.io.File;

/** Reads each pair of a class and a spec in a JSON file, and prints "ok" or why it does not fit. */
public class Models {
  public static void main(String[] files) throws Exception {
    ObjectMapper strict = new ObjectMapper();
    // The models would otherwise keep unknown fields without a word.
    strict.setAnnotationIntrospector(new JacksonAnnotationIntrospector() {
      @Override
      public Boolean hasAnySetter(Annotated member) {
        return false;
      }
    });
    for (JsonNode pair : strict.readTree(new File(files[0]))) {
      try {
        strict.treeToValue(pair.get(1), Class.forName(pair.get(0).asText()));
        System.out.println("ok");
      } catch (Exception error) {
        System.out.println(error.toString().replace('\n', ' '));
      }
    }
  }
}
