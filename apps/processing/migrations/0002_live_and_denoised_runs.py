import django.db.models.deletion
from django.db import migrations, models


class Migration(migrations.Migration):

    dependencies = [
        ('catalogs', '0001_initial'),
        ('processing', '0001_initial'),
        ('registry', '0001_initial'),
    ]

    operations = [
        migrations.AddField(
            model_name='run',
            name='denoising_model',
            field=models.ForeignKey(blank=True, help_text='Denoises first with this model. Empty: as the settings say.', null=True, on_delete=django.db.models.deletion.RESTRICT, related_name='+', to='registry.modelversion'),
        ),
        migrations.AddField(
            model_name='run',
            name='inputs_revision',
            field=models.PositiveIntegerField(default=0),
        ),
        migrations.AddIndex(
            model_name='detection',
            index=models.Index(fields=['run', 'time'], name='processing__run_id_777086_idx'),
        ),
    ]
